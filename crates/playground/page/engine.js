// The engine, which is WebAssembly. It takes a request and gives an answer, both in JSON.

/** @typedef {{ memory: WebAssembly.Memory, playground_buffer(len: number): number, playground_respond(): number }} Exports */

export class Engine {
  #module;
  /** @type {Exports | null} */
  #exports = null;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
  }

  /**
   * Throws an error whose message is for the user if the request is refused.
   * @param {object} request
   * @returns {unknown}
   */
  ask(request) {
    const exports = this.#exports ?? /** @type {Exports} */ (new WebAssembly.Instance(this.#module).exports);
    // Memory may move when it grows, so the address comes first.
    const buffer = (/** @type {number} */ len) => {
      const address = exports.playground_buffer(len);
      return new Uint8Array(exports.memory.buffer, address, len);
    };
    // A panic leaves the instance unfit for use, so it is kept only once it has answered.
    this.#exports = null;
    const bytes = new TextEncoder().encode(JSON.stringify(request));
    buffer(bytes.length).set(bytes);
    const answer = JSON.parse(new TextDecoder().decode(buffer(exports.playground_respond())));
    this.#exports = exports;
    if ("error" in answer) throw new Error(answer.error);
    return answer;
  }
}
