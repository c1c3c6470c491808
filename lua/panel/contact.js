// Keeps the event stream open. It is read with fetch, because EventSource cannot send a token.

import { codeOf, send } from "./api.js";

const SILENCE_MS = 13000; // Two heartbeats, and a margin.
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 3000;

/** @typedef {(name: string, data: any, signal: AbortSignal) => Promise<void>} Listener the next event waits for it */

let attempt = new AbortController();

/** Drops the stream, so that it is opened anew. */
export const reconnect = () => attempt.abort();

/** @param {Listener} listener */
async function read(listener) {
  attempt = new AbortController();
  let watchdog = setTimeout(reconnect, SILENCE_MS);
  try {
    const response = await send("GET", "events", undefined, attempt.signal);
    const reader = /** @type {ReadableStream<Uint8Array>} */ (response.body).getReader();
    const decoder = new TextDecoder();
    let rest = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(watchdog);
      watchdog = setTimeout(reconnect, SILENCE_MS);
      const frames = (rest + decoder.decode(chunk.value, { stream: true })).split("\n\n");
      rest = frames.pop() ?? "";
      for (const frame of frames) {
        const match = /event: (\w+)\ndata: ([^\n]*)/.exec(frame);
        if (match) await listener(match[1], JSON.parse(match[2]), attempt.signal);
      }
    }
  } finally {
    clearTimeout(watchdog);
    attempt.abort();
  }
}

/**
 * Never returns.
 * @param {Listener} listener
 * @param {() => void} onLost called after each attempt that has ended
 * @param {() => Promise<void>} signIn settles when there is a new token to try
 */
export async function keepContact(listener, onLost, signIn) {
  let retryMs = FIRST_RETRY_MS;
  for (;;) {
    const began = performance.now();
    const error = await read(listener).catch((thrown) => thrown);
    if (codeOf(error) === "unauthorized") {
      await signIn();
      continue;
    }
    onLost();
    if (performance.now() - began > LONGEST_RETRY_MS) retryMs = FIRST_RETRY_MS;
    await new Promise((resolve) => setTimeout(resolve, retryMs));
    retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
  }
}
