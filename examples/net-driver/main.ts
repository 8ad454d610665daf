import assert from "node:assert/strict";
import { createNic, dropShorterThan, requireVersion } from "./nic.js";
import { createPacket } from "./packet.js";

const bytes = (length: number, fill: number) => new Uint8Array(length).fill(fill);

export async function main(): Promise<void> {
  const delivered: Uint8Array[] = [];
  const nic = createNic({
    filters: [dropShorterThan(8), requireVersion(4)],
    deliver: (payload) => delivered.push(payload),
  });

  assert.equal(nic.transmit(createPacket(bytes(20, 4), bytes(600, 1), bytes(700, 2))), "queued");
  assert.equal(nic.transmit(createPacket(bytes(900, 4), bytes(900, 1))), "rejected");
  assert.equal(nic.transmit(createPacket(bytes(4, 4))), "queued");
  assert.equal(nic.transmit(createPacket(bytes(64, 0xff))), "queued");
  assert.equal(nic.transmit(createPacket(bytes(64, 4))), "queued");
  nic.damageNewest();
  assert.equal(nic.transmit(createPacket(bytes(64, 4))), "full");
  nic.interrupt();

  assert.deepEqual(
    delivered.map((payload) => payload.length),
    [1320],
  );
  assert.deepEqual(await nic.statistics(), { received: 1, corrupt: 1, filtered: 2 });
  nic.destroy();
}
