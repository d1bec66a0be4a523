/** A thread that shares a WebAssembly memory with this one, and works on a job for as long as it is on offer. */
import type * as Os from 'node:os';
import type * as Threads from 'node:worker_threads';
import { nodeModule } from '../../node-module.js';
import type { Sharing } from './host.js';

const [IDLE, OFFERED, BUSY, STOPPING] = [0, 1, 2, 3];

/** The thread's whole program. Its module's `step` does a slice of the job, and says whether more is left. */
const SERVE = `({ module, memory, state, step, job }) => {
  const unused = new Proxy({}, { get: () => () => 0 });
  const advance = new WebAssembly.Instance(module, { env: { memory }, 'host.as': unused }).exports[step];
  for (;;) {
    const seen = Atomics.compareExchange(state, 0, ${OFFERED}, ${BUSY});
    if (seen !== ${OFFERED}) Atomics.wait(state, 0, seen);
    else try {
      while (Atomics.load(state, 0) === ${BUSY} && advance(job));
    } finally {
      Atomics.store(state, 0, ${IDLE});
      Atomics.notify(state, 0);
    }
  }
}`;

type Spawn = (message: object) => { terminate(): unknown };

let spawn: Promise<Spawn | undefined> | undefined;
let sharedModule: WebAssembly.Module | undefined;

/** Nothing waits for the thread to start, or needs it to: what it has not done when an offer is withdrawn is left. */
export class SecondThread implements Sharing {
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private memory?: WebAssembly.Memory;
  private worker?: ReturnType<Spawn>;

  private constructor(
    readonly module: WebAssembly.Module,
    private readonly spawn: Spawn,
  ) {}

  /** Undefined without shared memory or a second core. `bytes` are those of a module that imports its memory. */
  static async open(bytes: () => Uint8Array): Promise<SecondThread | undefined> {
    const found = await (spawn ??= findSpawn().catch(() => undefined));
    return found && new SecondThread((sharedModule ??= new WebAssembly.Module(withSharedMemory(bytes()))), found);
  }

  createMemory(initial: number, maximum: number): WebAssembly.Memory {
    return (this.memory = new WebAssembly.Memory({ initial, maximum, shared: true }));
  }

  start(step: string, job: unknown): void {
    const { module, memory, state } = this;
    try {
      this.worker = this.spawn({ module, memory, state, step, job });
    } catch {
      // A page may forbid workers.
    }
  }

  offer(): void {
    Atomics.store(this.state, 0, OFFERED);
    Atomics.notify(this.state, 0);
  }

  /** Returns once the thread has ended its slice. */
  withdraw(): void {
    const { state } = this;
    if (Atomics.compareExchange(state, 0, OFFERED, IDLE) !== BUSY) return;
    Atomics.compareExchange(state, 0, BUSY, STOPPING);
    try {
      while (Atomics.load(state, 0) === STOPPING) Atomics.wait(state, 0, STOPPING);
    } catch {
      // A page's main thread may not sleep.
      while (Atomics.load(state, 0) === STOPPING);
    }
  }

  close(): void {
    this.withdraw();
    void this.worker?.terminate();
  }
}

async function findSpawn(): Promise<Spawn | undefined> {
  if (typeof SharedArrayBuffer === 'undefined' || globalThis.crossOriginIsolated === false) return undefined;
  if (typeof Worker === 'undefined') {
    const [threads, os] = await Promise.all([
      nodeModule<typeof Threads>('worker_threads'),
      nodeModule<typeof Os>('os'),
    ]);
    const source = `(${SERVE})(require('worker_threads').workerData)`;
    const inNode: Spawn = (workerData) => {
      const worker = new threads.Worker(source, { eval: true, execArgv: [], workerData });
      worker.on('error', () => {}).unref();
      return worker;
    };
    return os.availableParallelism() > 1 ? inNode : undefined;
  }
  const url = URL.createObjectURL(
    new Blob([`onmessage = ({ data }) => (${SERVE})(data)`], { type: 'text/javascript' }),
  );
  const onTheWeb: Spawn = (message) => {
    const worker = new Worker(url, { type: 'module' });
    worker.onerror = (event) => event.preventDefault();
    worker.postMessage(message);
    return worker;
  };
  return navigator.hardwareConcurrency > 1 ? onTheWeb : undefined;
}

const IMPORT_SECTION = 2;
/** The name `memory`, the kind of an import that is one, and the mark of limits without a maximum. */
const MEMORY_IMPORT = '\x06memory\x02\x00';
/** The limits of a shared memory of 0 to 65,536 pages. */
const SHARED_LIMITS = [3, 0, 0x80, 0x80, 4];

/** The same module, but for the limits of the memory that it imports. That saves loading the code twice. */
function withSharedMemory(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  let at = 8;
  const readNumber = () => {
    let value = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) value |= ((byte = bytes[at++]) & 0x7f) << shift;
    return value;
  };
  while (bytes[at++] !== IMPORT_SECTION) {
    const length = readNumber();
    at += length;
  }
  const head = bytes.subarray(0, at);
  const length = readNumber();
  const [first, end] = [at, at + length];
  const limits =
    first + String.fromCharCode(...bytes.subarray(first, end)).indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length - 1;
  at = limits + 1;
  readNumber();
  const imports = [...bytes.subarray(first, limits), ...SHARED_LIMITS, ...bytes.subarray(at, end)];
  const start = [...head, (imports.length & 0x7f) | 0x80, imports.length >> 7, ...imports];
  const patched = new Uint8Array(start.length + bytes.length - end);
  patched.set(start);
  patched.set(bytes.subarray(end), start.length);
  return patched;
}
