// Handing files to the user.
import type { Bytes } from "../protocol";
import { element } from "./dom";

/** Pixels for each unit of the SVG's own size: enough for a slide or a printed page. */
const PNG_SCALE = 3;

async function rasterised(svg: Bytes): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  await image.decode();
  const canvas = element("canvas", {
    width: PNG_SCALE * image.width,
    height: PNG_SCALE * image.height,
  });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve, reject) => {
    canvas.toBlob((png) => {
      if (png) resolve(png);
      else reject(new Error("the picture is empty"));
    });
  });
}

function isSvg(bytes: Bytes): boolean {
  return new TextDecoder().decode(bytes.subarray(0, 4)) === "<svg";
}

/** The program writes every picture as SVG, so one that is named .png is converted here. */
export async function download(path: string, bytes: Bytes): Promise<void> {
  const content =
    /\.png$/i.test(path) && isSvg(bytes)
      ? await rasterised(bytes)
      : new Blob([bytes], { type: "application/octet-stream" });
  const href = URL.createObjectURL(content);
  element("a", { href, download: path.slice(path.lastIndexOf("/") + 1) }).click();
  const TIME_TO_SAVE = 60_000;
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, TIME_TO_SAVE);
}
