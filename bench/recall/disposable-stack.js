// What the programs use of DisposableStack and AsyncDisposableStack, which Node 20 lacks.

class Stack {
  actions = [];

  use(resource) {
    if (resource)
      this.defer(() => (resource[Symbol.dispose] ?? resource[Symbol.asyncDispose]).call(resource));
    return resource;
  }

  adopt(value, release) {
    this.defer(() => release(value));
    return value;
  }

  defer(action) {
    this.actions.push(action);
  }

  move() {
    return Object.assign(new this.constructor(), { actions: this.actions.splice(0) });
  }
}

export class DisposableStack extends Stack {
  dispose() {
    try {
      this.actions.pop()?.();
    } finally {
      if (this.actions.length > 0) this.dispose();
    }
  }

  [Symbol.dispose] = this.dispose;
}

export class AsyncDisposableStack extends Stack {
  async disposeAsync() {
    try {
      await this.actions.pop()?.();
    } finally {
      if (this.actions.length > 0) await this.disposeAsync();
    }
  }

  [Symbol.asyncDispose] = this.disposeAsync;
}
