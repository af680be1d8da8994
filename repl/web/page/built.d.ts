// What node/assemble.ts puts into the page.
declare module "trustbox-built" {
  export const workerSource: string;
  /** The text of each file below samples/, by its path. */
  export const samples: Record<string, string>;
  /** The scripts in examples/, in order. */
  export const examples: string[];
}
