import { type Address, PAGE_SIZE } from "eslint-plugin-kmap/runtime";

export const SECTOR_SIZE = 512;
export const SECTORS_PER_PAGE = PAGE_SIZE / SECTOR_SIZE;

export class IoError extends Error {
  constructor(
    readonly sector: number,
    cause: string,
  ) {
    super(`sector ${sector}: ${cause}`);
  }
}

/** A device moves whole sectors to and from memory that its caller has mapped. */
export interface BlockDevice {
  readonly sectors: number;
  read(sector: number, to: Address): void;
  write(sector: number, from: Address): void;
  destroy(): void;
}

export abstract class CheckedDevice implements BlockDevice {
  constructor(readonly sectors: number) {}

  read(sector: number, to: Address): void {
    this.check(sector);
    this.readSector(sector, to);
  }

  write(sector: number, from: Address): void {
    this.check(sector);
    this.writeSector(sector, from);
  }

  abstract destroy(): void;
  protected abstract readSector(sector: number, to: Address): void;
  protected abstract writeSector(sector: number, from: Address): void;

  private check(sector: number): void {
    if (sector < 0 || sector >= this.sectors) throw new IoError(sector, "past the end of the device");
  }
}
