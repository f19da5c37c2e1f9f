import type { Component } from '../../../orders/components/component.js';
import type { ConfigField } from '../../../orders/components/config-schema.js';
import { createRegistry, toSiteSettings } from '../../../orders/order-system.js';
import type { PipelineVersion } from '../../../orders/pipelines/pipeline-store.js';
import { printable } from '../../sql/output/printable.js';
import type { SiteFlags } from '../site-flags.js';
import { reportingFailures, withOrderSystem } from '../with-order-system.js';
import { findPipeline, type RevisionFlags } from './find-pipeline.js';
import { describeProblem } from './save-checked.js';

export function list(flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => printVersions(await system.pipelines.list()));
}

export function history(name: string, flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => printVersions(await system.pipelines.history(name)));
}

export function show(name: string, flags: RevisionFlags & { readonly values?: boolean }): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const { description, transacted, runFirst, stages } = await findPipeline(system, name, flags.revision);
    const traits = [transacted && 'transacted', runFirst && `after ${runFirst}`].filter(Boolean).join(', ');
    print(`${name}${traits && ` (${traits})`}${description ? `: ${description}` : ''}`);
    for (const stage of stages) {
      print(`${stage.name} (tolerance ${stage.tolerance})`);
      for (const [index, { component, label, config }] of stage.components.entries()) {
        print(`  ${index + 1}. ${component}${label ? `: ${label}` : ''}`);
        for (const [key, value] of Object.entries(config)) print(`     ${key} = ${JSON.stringify(value)}`);
        if (flags.values) printValues(system.registry.create(component, config), '     ');
      }
    }
  });
}

export function check(name: string, flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const problems = await system.check(await findPipeline(system, name), name);
    for (const problem of problems) console.log(`${problem.severity}: ${describeProblem(problem)}`);
    if (problems.length === 0) print(`${name} has no problems`);
    if (problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
  });
}

/** It needs no server. */
export function components(name: string | undefined, flags: SiteFlags): Promise<void> {
  return reportingFailures(async () => {
    const registry = await createRegistry(await toSiteSettings(flags.site));
    if (name === undefined) return printColumns(registry.list().map((type) => [type.name, type.description ?? '']));
    const component = registry.create(name);
    print(`${component.type.name}: ${component.type.description ?? ''}`);
    print(`stages: ${component.type.stages?.join(', ') ?? 'any'}`);
    printValues(component, '');
    const rows = component.schema.map((field) => [
      field.name,
      kindOf(field),
      field.label,
      JSON.stringify(field.default),
    ]);
    if (rows.length > 0) printColumns([['SETTING', 'KIND', 'MEANING', 'DEFAULT'], ...rows]);
  });
}

function kindOf(field: ConfigField): string {
  if (field.kind === 'table') return `table of ${field.columns.map(({ name }) => name).join(', ')}`;
  return field.kind === 'choice' ? field.choices.join(' | ') : field.kind;
}

function printValues(component: Component, indent: string): void {
  const lists = {
    reads: component.valuesRead(),
    writes: component.valuesWritten(),
    context: component.contextValuesRead(),
  };
  for (const [title, keys] of Object.entries(lists))
    if (keys.length > 0) print(`${indent}${title}: ${keys.join(', ')}`);
}

function printVersions(versions: readonly PipelineVersion[]): void {
  const rows = versions.map(({ name, version, savedAt, savedBy, note }) => [
    name,
    `${version}`,
    savedAt,
    savedBy,
    note,
  ]);
  printColumns([['NAME', 'VERSION', 'SAVED', 'BY', 'NOTE'], ...rows]);
}

function printColumns(rows: readonly string[][]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows)
    print(
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    );
}

function print(line: string): void {
  console.log(printable(line));
}
