import { readTextFile } from '../../text/files/text-file.ts';
import { connect, type Graph } from './graph.ts';
import { applyNpmRules } from './overrides/npm-model.ts';
import { readNpmRules } from './overrides/npm-rules.ts';
import type { Project } from './project/project.ts';
import { readNpmLock } from './readers/npm.ts';
import { faultOf } from './satisfaction.ts';

export async function loadGraph(project: Project): Promise<Graph> {
  const { path, file } = project.lockfile;
  const reading = readNpmLock(project, readTextFile(path, file).text, file);
  const graph = { ...reading, ...connect(reading.workspaces), project, rules: readNpmRules(project.manifests[0]) };
  applyNpmRules(graph, graph.rules);
  for (const edge of graph.edges) edge.fault = faultOf(edge);
  return graph;
}
