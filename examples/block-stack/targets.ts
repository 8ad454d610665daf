import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  alloc_page,
  kmap_local_page,
  kunmap_local,
  memcmp,
  put_page,
} from "eslint-plugin-kmap/runtime";
import { type BlockDevice, CheckedDevice, IoError, SECTOR_SIZE } from "./device.js";

/** A page for data on its way between two devices. */
class BounceBuffer {
  private readonly page: Page = alloc_page(GFP_HIGHUSER)!;

  map(): Address {
    return kmap_local_page(this.page);
  }

  unmap(addr: Address): void {
    kunmap_local(addr);
  }

  free(): void {
    put_page(this.page);
  }
}

export class CryptDevice extends CheckedDevice {
  private readonly bounce = new BounceBuffer();

  constructor(
    private readonly lower: BlockDevice,
    private readonly key: number,
  ) {
    super(lower.sectors);
  }

  protected readSector(sector: number, to: Address): void {
    this.lower.read(sector, to);
    this.transform(to, to, sector);
  }

  protected writeSector(sector: number, from: Address): void {
    const cipher = this.bounce.map();
    try {
      this.transform(cipher, from, sector);
      this.lower.write(sector, cipher);
    } finally {
      this.bounce.unmap(cipher);
    }
  }

  destroy(): void {
    this.bounce.free();
    this.lower.destroy();
  }

  private transform(to: Address, from: Address, sector: number): void {
    for (let at = 0; at < SECTOR_SIZE; at += 4) to.writeU32(at, (from.readU32(at) ^ this.key ^ sector) >>> 0);
  }
}

export class MirrorDevice extends CheckedDevice {
  private readonly left = new BounceBuffer();
  private readonly right = new BounceBuffer();

  constructor(
    private readonly primary: BlockDevice,
    private readonly secondary: BlockDevice,
  ) {
    super(Math.min(primary.sectors, secondary.sectors));
  }

  protected readSector(sector: number, to: Address): void {
    try {
      this.primary.read(sector, to);
    } catch (error) {
      if (!(error instanceof IoError)) throw error;
      this.secondary.read(sector, to);
      this.primary.write(sector, to);
    }
  }

  protected writeSector(sector: number, from: Address): void {
    this.primary.write(sector, from);
    this.secondary.write(sector, from);
  }

  /** Whether both halves can be read and hold the same bytes. */
  scrub(sector: number): boolean {
    const a = this.left.map();
    const b = this.right.map();
    let same: boolean;
    try {
      this.primary.read(sector, a);
      this.secondary.read(sector, b);
      same = memcmp(a, b, SECTOR_SIZE) === 0;
    } catch {
      same = false;
    }
    this.right.unmap(b);
    this.left.unmap(a);
    return same;
  }

  destroy(): void {
    this.left.free();
    this.right.free();
    this.primary.destroy();
    this.secondary.destroy();
  }
}
