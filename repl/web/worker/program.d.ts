// The loader that Emscripten writes for the C program; node/assemble.ts says where it is.
declare module "trustbox-program" {
  export interface Program {
    ccall(name: string, result: "string", types: string[], values: unknown[]): string;
    ccall(name: string, result: "boolean", types: string[], values: unknown[]): boolean;
    ccall(name: string, result: null, types: string[], values: unknown[]): void;
    addFunction(callback: (pointer: number) => void, signature: "vi"): number;
    allocateUTF8(text: string): number;
    UTF8ToString(pointer: number): string;
    _free(pointer: number): void;
    FS: {
      chdir(path: string): void;
      mkdirTree(path: string): void;
      readdir(path: string): string[];
      readFile(path: string): Uint8Array<ArrayBuffer>;
      writeFile(path: string, content: Uint8Array | string): void;
    };
  }

  export default function load(settings: {
    wasmBinary: Uint8Array;
    locateFile(name: string): string;
    printErr(line: string): void;
  }): Promise<Program>;
}
