// Bytes as compressed text, for the program inside the page and for links.
import type { Bytes } from "./protocol";

/** Rejects text that is damaged, and with a RangeError text that holds more than `mostBytes`. */
export async function unpack(base64: string, mostBytes = Infinity): Promise<Bytes> {
  const binary = atob(base64.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Uint8Array(binary.length);
  for (let k = 0; k < binary.length; k++) packed[k] = binary.charCodeAt(k);
  const reader = new Response(packed).body
    ?.pipeThrough(new DecompressionStream("gzip"))
    .getReader();
  const pieces: Bytes[] = [];
  let size = 0;
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    size += piece.value.length;
    if (size > mostBytes) throw new RangeError("too large");
    pieces.push(piece.value);
  }
  const bytes = new Uint8Array(size);
  pieces.reduce((at, piece) => (bytes.set(piece, at), at + piece.length), 0);
  return bytes;
}

/** In the alphabet of base 64 that needs no escapes in an address. */
export async function pack(content: Blob): Promise<string> {
  const stream = content.stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
