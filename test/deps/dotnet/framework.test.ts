import { expect, test } from 'vitest';
import { isAlsoPackaged, isFrameworkAssembly } from '../../../src/deps/dotnet/framework.ts';

test.each([
  ['mscorlib', true, true],
  ['NETSTANDARD', true, true],
  ['System.Runtime', true, true],
  ['System.Web.Extensions', true, false],
  ['System.Memory', false, true],
  ['System.Text.Json', false, true],
  ['EntityFramework', false, false],
  ['System.Web.Mvc', false, false],
  ['System.Net.Http.Formatting', false, false],
  ['Mono.Posix', false, false],
  ['', false, false],
])('%s: in .NET Framework %s, in .NET Core %s', (name, framework, core) => {
  expect([isFrameworkAssembly(name, 'framework'), isFrameworkAssembly(name, 'core')]).toEqual([framework, core]);
});

test('marks the names that packages ship too', () => {
  const names = ['System.ValueTuple', 'System.Net.Http', 'System.Xml'];
  expect(names.map((name) => isAlsoPackaged(name, 'framework'))).toEqual([true, true, false]);
});
