/** The link to the server, which holds the work. Nothing is replayed here. */

const POLL_MS = 1000;

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {boolean} overwrite Whether the user may insist, and overwrite a file.
   */
  constructor(message, overwrite = false) {
    super(message.charAt(0).toUpperCase() + message.slice(1).replace(/(?<![.?])$/, "."));
    this.overwrite = overwrite;
  }
}

/** Sends `state` for a new document, `status` after each poll, and `refusal`. */
export class Session extends EventTarget {
  state = /** @type {DeskState} */ ({ revision: -1 });
  /** @type {Status | null} None while the server does not answer. */
  status = null;
  refusal = "";
  #tab = crypto.randomUUID();
  /** @type {Promise<unknown>} Requests go one after another, so each knows the last revision. */
  #queue = Promise.resolve();
  #waiting = 0;

  /**
   * @param {"state" | "status" | "refusal"} type
   * @param {() => void} listener
   */
  on(type, listener) {
    this.addEventListener(type, listener);
  }

  /** Load the work, and from then on watch for what changes without this tab. */
  async open() {
    await this.poll();
    const watch = () => this.poll().finally(() => setTimeout(watch, POLL_MS));
    setTimeout(watch, POLL_MS);
    addEventListener("pagehide", () => this.#request("status?wish=leave", {}).catch(() => {}));
  }

  /** @param {"take" | ""} wish */
  poll(wish = "") {
    return this.#inTurn(async () => {
      this.status = await this.#request(`status?wish=${wish}`, {}).catch(() => null);
      const { revision, search } = this.status ?? this.state;
      if (revision !== this.state.revision || search?.running !== this.state.search?.running) {
        this.#show(await this.#request("desk"));
      }
      this.dispatchEvent(new Event("status"));
    });
  }

  /**
   * Ask for a document that changes nothing.
   * @param {string} name
   */
  view(name) {
    return this.#inTurn(() => this.#request(name));
  }

  /**
   * Change the work, and throw a `Refusal` if the server will not.
   * @param {string} action
   * @param {object | (() => object | null)} body A function is called when its turn comes.
   */
  attempt(action, body = {}) {
    this.#busy(1);
    const done = this.#inTurn(async () => {
      const now = typeof body === "function" ? body() : body;
      if (now) this.#show(await this.#request(action, now));
    });
    return done.finally(() => this.#busy(-1));
  }

  /**
   * Change the work, and show any refusal. Tells whether it was done.
   * @param {string} action
   * @param {object | (() => object | null)} body
   */
  async act(action, body = {}) {
    try {
      await this.attempt(action, body);
      return true;
    } catch (error) {
      this.refuse(error);
      return false;
    }
  }

  /** @param {unknown} reason A `Refusal`, or its words. */
  refuse(reason) {
    if (!(reason instanceof Refusal) && typeof reason !== "string") throw reason;
    this.refusal = typeof reason === "string" ? reason : reason.message;
    this.dispatchEvent(new Event("refusal"));
  }

  /** @param {number} more */
  #busy(more) {
    this.#waiting += more;
    document.body.setAttribute("aria-busy", String(this.#waiting > 0));
  }

  /** @param {DeskState} state */
  #show(state) {
    this.state = state;
    this.refusal = "";
    this.dispatchEvent(new Event("state"));
  }

  /**
   * @template T
   * @param {() => Promise<T>} task
   */
  #inTurn(task) {
    const done = this.#queue.then(task);
    this.#queue = done.catch(() => {});
    return done;
  }

  /**
   * @param {string} name
   * @param {object} [body]
   */
  async #request(name, body) {
    const response = await fetch(`api/${name}`, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: { "x-tab": this.#tab, "x-revision": String(this.state.revision) },
      keepalive: name.endsWith("leave"),
    }).catch(() => {
      throw new Refusal("the desk's server does not answer, so nothing was changed");
    });
    if (response.ok) return response.json();
    const isJson = response.headers.get("content-type") === "application/json";
    const { error, overwrite } = isJson
      ? await response.json()
      : { error: await response.text(), overwrite: false };
    throw new Refusal(error, overwrite);
  }
}
