/** Near a square, since fragments are shaded in blocks. */
export function sizeFor(length: number): [width: number, height: number] {
  const width = Math.ceil(Math.sqrt(Math.max(1, length)));
  return [width, Math.ceil(Math.max(1, length) / width)];
}

/** An array of numbers on the device, row after row, with the fields that gpu.js reads of a kernel's argument. */
export class Texture {
  readonly type: string;
  readonly size: readonly [width: number, height: number];
  readonly dimensions: readonly [number, number, number];
  readonly texture: WebGLTexture;
  readonly framebuffer: WebGLFramebuffer;
  /** With the padding of the last row. */
  readonly texels: number;
  readonly format: number;

  /** `words` is the number of f32 in an entry. */
  constructor(
    readonly context: WebGL2RenderingContext,
    length: number,
    readonly words: number,
  ) {
    const gl = context;
    this.type = `ArrayTexture(${words})`;
    this.size = sizeFor(length);
    this.texels = this.size[0] * this.size[1];
    this.dimensions = [this.texels, 1, 1];
    this.format = words === 1 ? gl.RED : gl.RG;
    gl.bindTexture(gl.TEXTURE_2D, (this.texture = gl.createTexture()));
    gl.texStorage2D(gl.TEXTURE_2D, 1, words === 1 ? gl.R32F : gl.RG32F, ...this.size);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.bindFramebuffer(gl.FRAMEBUFFER, (this.framebuffer = gl.createFramebuffer()));
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.texture, 0);
  }

  get bytes(): number {
    return 4 * this.words * this.texels;
  }

  /** `data` holds at least the words of every texel. */
  upload(data: Float32Array): void {
    const gl = this.context;
    gl.bindTexture(gl.TEXTURE_2D, this.texture);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, ...this.size, this.format, gl.FLOAT, data);
  }

  delete(): void {
    this.context.deleteFramebuffer(this.framebuffer);
    this.context.deleteTexture(this.texture);
  }
}
