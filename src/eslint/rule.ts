/** Makes an ESLint rule of one of ours. */
import { pathToFileURL } from "node:url";
import { RuleCreator } from "@typescript-eslint/utils/eslint-utils";
import type { ReportFixFunction, RuleContext } from "@typescript-eslint/utils/ts-eslint";
import type { Rule as EslintRule } from "eslint";
import type { Problem, Rule } from "../../rules/rule.js";
import { rulePagePath } from "../analyzer/package-files.js";
import {
  type ConfiguredRule,
  defaultOptions,
  optionsJsonSchema,
} from "../analyzer/settings/rule-settings.js";
import type { Edit } from "../ir/source.js";
import { type Gap, Session } from "./session.js";

const MESSAGES = {
  problem: "{{message}}",
  suggestion: "{{message}}",
  skippedFunction: "`{{name}}` was not checked for kmap mistakes: {{reason}}",
  skippedFile: "this file was not fully checked for kmap mistakes: {{reason}}",
};

type MessageId = keyof typeof MESSAGES;
type Options = ConfiguredRule["options"][];
type Context = Readonly<RuleContext<MessageId, Options>>;

const createRule = RuleCreator<{ recommended: boolean }>((name) => pathToFileURL(rulePagePath(name)).href);

export function toEslintRule(rule: Rule): EslintRule.RuleModule {
  const hasOptions = Object.keys(rule.options).length > 0;
  const created = createRule<Options, MessageId>({
    name: rule.name,
    meta: {
      type: rule.type,
      docs: { description: rule.description, recommended: rule.recommended !== "off" },
      messages: MESSAGES,
      schema: hasOptions ? [optionsJsonSchema(rule)] : [],
      defaultOptions: hasOptions ? [defaultOptions(rule)] : [],
      ...(rule.hasFix && { fixable: "code" }),
      hasSuggestions: rule.hasSuggestions,
    },
    create(context, [options = {}]) {
      const session = Session.join(context, { rule, options });
      return {
        Program() {
          const { problems, gaps } = session.shareOf(rule);
          for (const problem of problems) reportProblem(context, problem);
          for (const gap of gaps) reportGap(context, gap);
        },
      };
    },
  });
  // The two libraries describe the same rule object, with types that do not accept each other.
  return created as unknown as EslintRule.RuleModule;
}

function reportProblem(context: Context, { site, message, fix, suggestions = [] }: Problem): void {
  const { sourceCode } = context;
  context.report({
    loc: { start: sourceCode.getLocFromIndex(site.start), end: sourceCode.getLocFromIndex(site.end) },
    messageId: "problem",
    data: { message },
    fix: fix && toFixer(fix),
    suggest: suggestions.map((suggestion) => ({
      messageId: "suggestion",
      data: { message: suggestion.message },
      fix: toFixer(suggestion.edits),
    })),
  });
}

/** Code that was not analysed must not look clean. */
function reportGap(context: Context, { name, offset, reason }: Gap): void {
  context.report({
    loc: context.sourceCode.getLocFromIndex(offset),
    messageId: name === undefined ? "skippedFile" : "skippedFunction",
    data: { name, reason },
  });
}

function toFixer(edits: readonly Edit[]): ReportFixFunction {
  return (fixer) => edits.map(({ start, end, text }) => fixer.replaceTextRange([start, end], text));
}
