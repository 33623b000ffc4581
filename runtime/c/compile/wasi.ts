/**
 * Just enough of WASI to run LLVM on files that are held in memory.
 *
 * The package has a WASI of its own, but LLVM writes its output a few bytes at a time, and there each
 * write costs so much that printing the IR takes ten times as long as compiling.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { posix } from "node:path";

const SUCCESS = 0;
const EBADF = 8;
const ENOENT = 44;
const ENOSYS = 52;
const ESPIPE = 70;
const EINVAL = 28;

const CHARACTER_DEVICE = 2;
const DIRECTORY = 3;
const REGULAR_FILE = 4;

const O_CREAT = 1;
const STDOUT = 1;
const STDERR = 2;
/** The descriptor of "/", which is open from the start. */
const ROOT = 3;

const PAGE_BYTES = 1 << 16;

/** A compiled program that imports its memory, and the pages that this starts with. */
export interface Program {
  readonly module: WebAssembly.Module;
  readonly pages: number;
}

/** What a run may use. Past either it crashes. */
export interface Limits {
  readonly memoryBytes: number;
  readonly outputBytes: number;
}

/** A file or folder. A file's bytes are the first `size` of `buffer`. */
class Inode {
  static #count = 0;
  readonly number: number = ++Inode.#count;
  readonly type: number;
  buffer: Uint8Array;
  size: number;

  constructor(type: number, contents: Uint8Array = new Uint8Array()) {
    this.type = type;
    this.buffer = contents;
    this.size = contents.length;
  }

  get contents(): Uint8Array {
    return this.buffer.subarray(0, this.size);
  }

  /** Makes the file at least so long. */
  extend(size: number): void {
    if (size > this.buffer.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.size = Math.max(this.size, size);
  }
}

interface OpenFile {
  readonly inode: Inode;
  position: number;
}

/** Unwinds the program's stack when it exits. */
class Exit {
  constructor(readonly status: number) {}
}

/** One run of a WASI program. */
export class WasiProcess {
  readonly #args: Uint8Array[];
  readonly #inodes = new Map([["/", new Inode(DIRECTORY)]]);
  readonly #open: (OpenFile | undefined)[];
  #memory!: WebAssembly.Memory;
  #outputBytes = Infinity;
  #bytes: Uint8Array = new Uint8Array();
  #data: DataView = new DataView(this.#bytes.buffer);

  /** The folders that hold `files` exist too. */
  constructor(args: readonly string[], files: Iterable<readonly [string, Uint8Array]>) {
    this.#args = args.map((arg) => Buffer.from(`${arg}\0`));
    for (const [name, contents] of files) {
      const path = posix.join("/", name);
      this.#inodes.set(path, new Inode(REGULAR_FILE, contents));
      for (let up = posix.dirname(path); !this.#inodes.has(up); up = posix.dirname(up)) {
        this.#inodes.set(up, new Inode(DIRECTORY));
      }
    }
    const standard = Array.from({ length: ROOT }, () => new Inode(CHARACTER_DEVICE));
    this.#open = [...standard, this.#inodes.get("/")!].map((inode) => ({ inode, position: 0 }));
  }

  /** Runs the program to its end. Returns its exit status, and what it wrote to 1 and 2. */
  run(
    { module, pages }: Program,
    limits?: Limits,
  ): { status: number; stdout: Uint8Array; stderr: Uint8Array } {
    const [stdout, stderr] = [this.#open[STDOUT]!.inode, this.#open[STDERR]!.inode];
    const missing = WebAssembly.Module.imports(module).map(({ name }) => [name, () => ENOSYS]);
    const calls = { ...Object.fromEntries(missing), ...this.#calls() };
    const maximum = (limits?.memoryBytes ?? 2 ** 32) / PAGE_BYTES;
    const memory = this.#memory = new WebAssembly.Memory({ initial: pages, maximum });
    this.#outputBytes = limits?.outputBytes ?? Infinity;
    const imports = { wasi_snapshot_preview1: calls, env: { memory } };
    const { exports } = new WebAssembly.Instance(module, imports);
    let status = 0;
    try {
      (exports._start as () => void)();
    } catch (error) {
      if (!(error instanceof Exit)) throw error;
      status = error.status;
    }
    return { status, stdout: stdout.contents, stderr: stderr.contents };
  }

  /** The contents of a file. */
  read(path: string): Uint8Array | undefined {
    return this.#inodes.get(path)?.contents;
  }

  /** The program's memory. Growing it empties the old views. */
  #view(): DataView {
    if (this.#bytes.length === 0) {
      this.#bytes = new Uint8Array(this.#memory.buffer);
      this.#data = new DataView(this.#memory.buffer);
    }
    return this.#data;
  }

  #store(at: number, bytes: Uint8Array): number {
    this.#view();
    this.#bytes.set(bytes, at >>> 0);
    return SUCCESS;
  }

  /** Stores 32-bit words. */
  #put(at: number, ...words: number[]): number {
    const view = this.#view();
    words.forEach((word, index) => view.setUint32((at >>> 0) + 4 * index, word, true));
    return SUCCESS;
  }

  /** Every path starts from the root, and ".." is taken to undo the step before it. */
  #path(at: number, length: number): string {
    return posix.resolve("/", Buffer.from(this.#view().buffer, at >>> 0, length).toString());
  }

  #stat(inode: Inode | undefined, at: number): number {
    if (!inode) return ENOENT;
    return this.#put(
      at,
      0,
      0,
      inode.number,
      0,
      inode.type,
      0,
      1,
      0,
      inode.size,
      ...Array(7).fill(0),
    );
  }

  /** Reads or writes a list of buffers, and stores how many bytes that came to. */
  #transfer(file: OpenFile, list: number, count: number, result: number, isWrite: boolean): number {
    const { inode, position } = file;
    const view = this.#view();
    for (let entry = list >>> 0; count > 0; count--, entry += 8) {
      const at = view.getUint32(entry, true);
      let length = view.getUint32(entry + 4, true);
      if (isWrite) {
        if (file.position + length > this.#outputBytes) throw new RangeError("too much output");
        inode.extend(file.position + length);
        if (length > 0) inode.buffer.set(this.#bytes.subarray(at, at + length), file.position);
      } else {
        length = Math.max(0, Math.min(length, inode.size - file.position));
        this.#bytes.set(inode.buffer.subarray(file.position, file.position + length), at);
      }
      file.position += length;
    }
    view.setUint32(result >>> 0, file.position - position, true);
    return SUCCESS;
  }

  #calls(): WebAssembly.ModuleImports {
    const onFile =
      <A extends unknown[]>(call: (file: OpenFile, ...args: A) => number) =>
      (fd: number, ...args: A): number => this.#open[fd] ? call(this.#open[fd], ...args) : EBADF;
    return {
      args_sizes_get: (count: number, size: number) =>
        this.#put(count, this.#args.length) || this.#put(size, Buffer.concat(this.#args).length),
      args_get: (pointers: number, text: number): number => {
        for (const [index, arg] of this.#args.entries()) {
          this.#put(pointers + 4 * index, text);
          this.#store(text, arg);
          text += arg.length;
        }
        return SUCCESS;
      },
      environ_sizes_get: (count: number, size: number) => this.#put(count, 0) || this.#put(size, 0),
      // With no clock and no chance, the same input always gives the same output.
      clock_time_get: (_clock: number, _precision: bigint, at: number) => this.#put(at, 0, 0),
      random_get: (at: number, length: number) => this.#store(at, new Uint8Array(length).fill(1)),
      proc_exit(status: number): never {
        throw new Exit(status);
      },
      fd_prestat_get: (fd: number, at: number) => fd === ROOT ? this.#put(at, 0, 1) : EBADF,
      fd_prestat_dir_name: (_fd: number, at: number) => this.#store(at, Buffer.from("/")),
      fd_fdstat_get: onFile(({ inode }, at: number) =>
        this.#put(at, inode.type, 0, -1, -1, -1, -1)
      ),
      fd_filestat_get: onFile(({ inode }, at: number) => this.#stat(inode, at)),
      fd_filestat_set_size: onFile(({ inode }, size: bigint) => {
        inode.extend(Number(size));
        return SUCCESS;
      }),
      fd_close: (fd: number): number => {
        this.#open[fd] = undefined;
        return SUCCESS;
      },
      fd_read: onFile((file, list: number, count: number, result: number) =>
        this.#transfer(file, list, count, result, false)
      ),
      fd_pread: onFile(({ inode }, list: number, count: number, from: bigint, result: number) =>
        this.#transfer({ inode, position: Number(from) }, list, count, result, false)
      ),
      fd_write: (fd: number, list: number, count: number, result: number) =>
        this.#open[fd] ? this.#transfer(this.#open[fd], list, count, result, true) : EBADF,
      fd_seek: onFile((file, offset: bigint, whence: number, result: number) => {
        if (file.inode.type === CHARACTER_DEVICE) return ESPIPE;
        file.position = Number(offset) + [0, file.position, file.inode.size][whence];
        return this.#put(result, file.position, 0);
      }),
      path_filestat_get: (
        _fd: number,
        _flags: number,
        at: number,
        length: number,
        result: number,
      ) => this.#stat(this.#inodes.get(this.#path(at, length)), result),
      path_readlink: () => EINVAL,
      path_open: (...[, , at, length, flags, , , , result]: number[]): number => {
        const path = this.#path(at, length);
        if (flags & O_CREAT) this.#inodes.set(path, new Inode(REGULAR_FILE));
        const inode = this.#inodes.get(path);
        return inode ? this.#put(result, this.#open.push({ inode, position: 0 }) - 1) : ENOENT;
      },
    };
  }
}
