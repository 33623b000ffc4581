/**
 * A process's memory, as M_COPYIN and M_COPYOUT reach it.
 *
 * @module
 */

/** Where the addresses of a transparent ioctl lead. The kernel calls it, on the process's own thread. */
export interface UserMemory {
  /** A writable window on `size` bytes at an address, or null if the process has no such bytes. */
  bytesAt(address: number, size: number): Uint8Array | null;
}

/** The argument of a transparent ioctl: one word, and the memory that it may point into. */
export interface UserPointer {
  address: number;
  memory: UserMemory;
}

/** Far from all kernel memory, so that a module which follows a user's pointer is caught. */
export const FIRST_ADDRESS = 0x7000_0000;
const GAP = 4096;

/** Buffers with addresses, for an ioctl whose argument holds further pointers. */
export class UserSpace implements UserMemory {
  readonly #buffers = new Map<number, Uint8Array>();
  #next = FIRST_ADDRESS;

  /** Gives a buffer an address. What a module copies out there lands in the buffer itself. */
  place(buffer: Uint8Array): UserPointer {
    const address = this.#next;
    this.#buffers.set(address, buffer);
    this.#next += (Math.ceil(buffer.length / GAP) + 1) * GAP;
    return { address, memory: this };
  }

  bytesAt(address: number, size: number): Uint8Array | null {
    for (const [start, buffer] of this.#buffers) {
      const offset = address - start;
      if (offset >= 0 && offset + size <= buffer.length) {
        return buffer.subarray(offset, offset + size);
      }
    }
    return null;
  }
}
