// The page's end of the worker.
import { samples, workerSource } from "trustbox-built";
import type { Event, Reply, Request, Requests } from "../protocol";
import { part } from "./dom";

/** The worker has gone, and the session in it. The message says why. */
export class Lost extends Error {}

interface Waiting {
  resolve(value: unknown): void;
  reject(reason: Lost): void;
  listen: ((events: Event[]) => void) | undefined;
}

const workerAddress = URL.createObjectURL(new Blob([workerSource], { type: "text/javascript" }));

export class Engine {
  private readonly worker = new Worker(workerAddress);
  private readonly waiting = new Map<number, Waiting>();
  private lastId = 0;
  private lost: Lost | null = null;
  readonly ready: Promise<void>;

  /** `onBusy` hears whether any request is open. */
  constructor(private readonly onBusy: (busy: boolean) => void) {
    this.worker.addEventListener("message", (message: MessageEvent<Reply>) => {
      this.receive(message.data);
    });
    this.worker.addEventListener("error", (error) => {
      this.end(`the program failed (${error.message})`);
    });
    this.ready = this.ask("open", [part("program").textContent, samples]);
  }

  /** Requests are answered in the order in which they were made. */
  ask<Name extends keyof Requests>(
    name: Name,
    parameters: Parameters<Requests[Name]>,
    listen?: (events: Event[]) => void,
  ): Promise<Awaited<ReturnType<Requests[Name]>>> {
    if (this.lost) return Promise.reject(this.lost);
    const request: Request = { id: ++this.lastId, name, parameters };
    this.worker.postMessage(request);
    this.onBusy(true);
    return new Promise((resolve, reject) =>
      this.waiting.set(request.id, { resolve, reject, listen }),
    );
  }

  /** A page that is opened from a file may share no memory with its worker, so nothing can reach
      a worker that is at work. It can only be ended. */
  end(reason: string): void {
    this.worker.terminate();
    this.lost ??= new Lost(reason);
    for (const waiting of this.waiting.values()) waiting.reject(this.lost);
    this.waiting.clear();
    this.onBusy(false);
  }

  private receive(reply: Reply): void {
    const waiting = this.waiting.get(reply.id);
    if (!waiting) return;
    if ("events" in reply) {
      waiting.listen?.(reply.events);
    } else if ("failure" in reply) {
      this.end(reply.failure);
    } else {
      this.waiting.delete(reply.id);
      this.onBusy(this.waiting.size > 0);
      waiting.resolve(reply.value);
    }
  }
}
