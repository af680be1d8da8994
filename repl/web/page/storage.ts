// Work that survives a reload. The user's own has one record, and each link that they have worked
// on has another, so that no link can take the place of anything.
import { createStore, del, entries, get, set } from "idb-keyval";
import type { Bytes, Script } from "../protocol";
import type { Entry } from "./transcript";

/** A later version must still read this. */
export interface Work {
  format: 1;
  savedAt: number;
  /** Its objective. */
  title: string;
  /** Brings the problem and the run back. */
  script: string;
  /** The editor's text, if it has not been stated yet. */
  draft: string | null;
  /** What is left of a lesson that has paused. */
  rest: Script | undefined;
  history: string[];
  transcript: Entry[];
}

export const OWN = "own";
/** Of the work on links, the latest so many are kept. */
const MOST_LINKS = 20;

// The files are apart, since they are large and seldom change.
const stores = {
  works: createStore("trustbox", "works"),
  files: createStore("trustbox-files", "files"),
};

export function newKey(): string {
  return `link ${Date.now()}`;
}

export async function loadWork(
  key: string,
): Promise<{ work: Work; files: Map<string, Bytes> } | null> {
  const [work, kept] = await Promise.all([
    get<Work>(key, stores.works),
    get<Map<string, Bytes>>(key, stores.files),
  ]);
  return work ? { work, files: kept ?? new Map<string, Bytes>() } : null;
}

export async function saveWork(key: string, work: Work): Promise<void> {
  return set(key, work, stores.works);
}

export async function saveFiles(key: string, all: Map<string, Bytes>): Promise<void> {
  return set(key, all, stores.files);
}

/** The latest first. */
export async function listWork(): Promise<[string, Work][]> {
  return (await entries<string, Work>(stores.works)).sort(([, a], [, b]) => b.savedAt - a.savedAt);
}

export async function forgetOldLinks(): Promise<void> {
  const old = (await listWork()).filter(([key]) => key !== OWN).slice(MOST_LINKS);
  await Promise.all(old.flatMap(([key]) => [del(key, stores.works), del(key, stores.files)]));
}
