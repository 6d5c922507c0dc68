/** 256 pixels along a gradient, from pairs of a place between 0 and 1 and a CSS colour. */
export function palette(stops) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 256, height: 1 });
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  const gradient = pen.createLinearGradient(0, 0, 256, 0);
  for (const [at, colour] of stops) gradient.addColorStop(at, colour);
  pen.fillStyle = gradient;
  pen.fillRect(0, 0, 256, 1);
  return new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer);
}
