// Prints what Mono.Cecil reads from each path on standard input, a line for each.
using System;
using System.Linq;
using Mono.Cecil;

static class Describe {
  static string Name(AssemblyNameReference name) {
    var token = string.Concat(name.PublicKeyToken.Select(b => b.ToString("x2")));
    return string.Join(",", name.Name, name.Version, name.Culture, token);
  }

  static void Main() {
    for (string path; (path = Console.ReadLine()) != null;) {
      using (var assembly = AssemblyDefinition.ReadAssembly(path)) {
        var module = assembly.MainModule;
        var attributes = assembly.CustomAttributes.Where(a => !a.Constructor.IsDefinition).ToLookup(a => a.AttributeType.Name);
        Console.WriteLine(string.Join("|",
          Name(assembly.Name),
          string.Join(";", module.AssemblyReferences.Select(r => Name(r) + (r.IsRetargetable ? ",retargetable" : ""))),
          module.RuntimeVersion,
          module.Kind == ModuleKind.Dll ? "dll" : "exe",
          attributes["TargetFrameworkAttribute"].Select(a => (string)a.ConstructorArguments[0].Value).FirstOrDefault(),
          attributes["ReferenceAssemblyAttribute"].Any() ? "reference" : ""));
      }
    }
  }
}
