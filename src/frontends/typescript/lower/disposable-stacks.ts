/** `DisposableStack` and `AsyncDisposableStack`: an array of disposables, which is emptied from its end. */
import { NULL, text, variable } from "../../../ir/builder.js";
import { DISPOSE, type Expression, type MethodTable } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { arrayOf } from "./literals.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { append } from "./sequences.js";
import { type Body, libraryClass, synthesise } from "./synthetic.js";
import { binary, isNotNull, LENGTH, load, object, ONE, ZERO } from "./values.js";

const RESOURCES = text("[resources]");

export function lowerNewStack(lowering: Lowering, site: Site, isAsync: boolean): Expression {
  const stack = lowering.hold(object(stackMethods(lowering, site, isAsync)));
  lowering.store(stack, RESOURCES, arrayOf(lowering, [], site), site);
  return stack;
}

export function stackMethods(lowering: Lowering, site: Site, isAsync: boolean): MethodTable {
  const resourcesOf = (stack: Expression): Expression => load(stack, RESOURCES, site);
  const defer = (body: Lowering, stack: Expression, callback: Expression): undefined => {
    const resource = body.hold(object());
    body.store(resource, text(DISPOSE), callback, site);
    append(body, resourcesOf(stack), resource, site);
  };
  const disposer = synthesise(
    lowering,
    { name: "adopt", site, captures: 2 },
    (body, { captures: [value = NULL, callback = NULL] }) =>
      body.call({
        callee: { kind: "value", name: "adopt", value: callback },
        arguments: [value],
        argumentSites: [],
        site,
      }),
  );
  const dispose: Body = (body, { receiver }) =>
    disposeAll(body, body.hold(resourcesOf(receiver)), site, isAsync);
  const disposals = [DISPOSE, isAsync ? "disposeAsync" : "dispose"];
  const bodies: Record<string, Body> = {
    ...Object.fromEntries(disposals.map((name) => [name, dispose])),
    use(body, { receiver, parameters: [resource = NULL] }) {
      body.when(isNotNull(resource), () => append(body, resourcesOf(receiver), resource, site));
      return resource;
    },
    adopt(body, { receiver, parameters }) {
      defer(body, receiver, { kind: "function", target: disposer, captures: parameters });
      return parameters[0];
    },
    defer: (body, { receiver, parameters: [callback = NULL] }) => defer(body, receiver, callback),
    move(body, { receiver }) {
      const moved = body.hold(object(methods));
      body.store(moved, RESOURCES, resourcesOf(receiver), site);
      body.store(receiver, RESOURCES, arrayOf(body, [], site), site);
      return moved;
    },
  };
  const methods: MethodTable = libraryClass(lowering, site, bodies, isAsync ? disposals : []);
  return methods;
}

/** If one throws, the others are still disposed of. */
function disposeAll(lowering: Lowering, resources: Expression, site: Site, isAsync: boolean): undefined {
  const hasThrown = lowering.newVariable({ isSelector: true });
  const [test, body] = [lowering.newBlock(), lowering.newBlock()];
  const [handler, done] = [lowering.newBlock(), lowering.newBlock()];
  lowering.assign(hasThrown, ZERO);
  lowering.enter(test);
  lowering.branch(binary("<", ZERO, load(resources, LENGTH, site)), body, done);
  lowering.setHandler(handler);
  lowering.enter(body);
  const awaitSite = isAsync ? site : undefined;
  const result = lowering.callMethod(lowering.callMethod(resources, "pop", [], site), DISPOSE, [], site, {
    awaitSite,
  });
  if (isAsync) lowering.when(isNotNull(result), () => lowering.await(result, site, DISCARDED));
  lowering.jump(test);
  lowering.setHandler(undefined);
  lowering.enter(handler);
  lowering.assign(hasThrown, ONE);
  lowering.jump(test);
  lowering.enter(done);
  lowering.when(variable(hasThrown), () => lowering.end({ kind: "throw", site }));
}
