// The assemblies that a runtime supplies itself. Neither a token nor a prefix tells them: EntityFramework is signed
// with mscorlib's key, and System.Web.Mvc is an ordinary package.
//
// The .NET Framework names are those of Mono's 4.8 reference assemblies and their facades, less what only Mono ships
// or bundles. The Windows-only names (WPF, Workflow) up to 3.5 are in the unification list, src/inc/fxretarget.h, of
// dotnet/runtime, and those of Microsoft.NETCore.App are in its src/libraries/NetCoreAppLibrary.props. The few later
// names of each were added by a model and have not been compared with an installation. The ASP.NET Core and Windows
// Desktop shared frameworks are not listed.

export type Runtime = 'framework' | 'core';

const inBoth = `
  Microsoft.CSharp Microsoft.VisualBasic Microsoft.Win32.Primitives mscorlib netstandard System System.AppContext
  System.Collections System.Collections.Concurrent System.Collections.NonGeneric System.Collections.Specialized
  System.ComponentModel System.ComponentModel.Annotations System.ComponentModel.DataAnnotations
  System.ComponentModel.EventBasedAsync System.ComponentModel.Primitives System.ComponentModel.TypeConverter
  System.Configuration System.Console System.Core System.Data System.Data.Common System.Data.DataSetExtensions
  System.Diagnostics.Contracts System.Diagnostics.Debug System.Diagnostics.FileVersionInfo System.Diagnostics.Process
  System.Diagnostics.StackTrace System.Diagnostics.TextWriterTraceListener System.Diagnostics.Tools
  System.Diagnostics.TraceSource System.Diagnostics.Tracing System.Drawing System.Drawing.Primitives
  System.Dynamic.Runtime System.Globalization System.Globalization.Calendars System.Globalization.Extensions System.IO
  System.IO.Compression System.IO.Compression.FileSystem System.IO.Compression.ZipFile System.IO.FileSystem
  System.IO.FileSystem.DriveInfo System.IO.FileSystem.Primitives System.IO.FileSystem.Watcher
  System.IO.IsolatedStorage System.IO.MemoryMappedFiles System.IO.Pipes System.IO.UnmanagedMemoryStream System.Linq
  System.Linq.Expressions System.Linq.Parallel System.Linq.Queryable System.Net System.Net.Http
  System.Net.NameResolution System.Net.NetworkInformation System.Net.Ping System.Net.Primitives System.Net.Requests
  System.Net.Security System.Net.Sockets System.Net.WebHeaderCollection System.Net.WebSockets
  System.Net.WebSockets.Client System.Numerics System.Numerics.Vectors System.ObjectModel System.Reflection
  System.Reflection.Emit System.Reflection.Emit.ILGeneration System.Reflection.Emit.Lightweight
  System.Reflection.Extensions System.Reflection.Primitives System.Resources.Reader System.Resources.ResourceManager
  System.Resources.Writer System.Runtime System.Runtime.CompilerServices.VisualC System.Runtime.Extensions
  System.Runtime.Handles System.Runtime.InteropServices System.Runtime.InteropServices.RuntimeInformation
  System.Runtime.Numerics System.Runtime.Serialization System.Runtime.Serialization.Formatters
  System.Runtime.Serialization.Json System.Runtime.Serialization.Primitives System.Runtime.Serialization.Xml
  System.Security System.Security.Claims System.Security.Cryptography.Algorithms System.Security.Cryptography.Csp
  System.Security.Cryptography.Encoding System.Security.Cryptography.Primitives
  System.Security.Cryptography.X509Certificates System.Security.Principal System.Security.SecureString
  System.ServiceModel.Web System.ServiceProcess System.Text.Encoding System.Text.Encoding.Extensions
  System.Text.RegularExpressions System.Threading System.Threading.Overlapped System.Threading.Tasks
  System.Threading.Tasks.Parallel System.Threading.Thread System.Threading.ThreadPool System.Threading.Timer
  System.Transactions System.ValueTuple System.Web System.Windows System.Xml System.Xml.Linq System.Xml.ReaderWriter
  System.Xml.Serialization System.Xml.XDocument System.Xml.XmlDocument System.Xml.XmlSerializer System.Xml.XPath
  System.Xml.XPath.XDocument WindowsBase
`;

const frameworkOnly = `
  Accessibility AspNetMMCExt CustomMarshalers ISymWrapper Microsoft.Activities.Build Microsoft.Build
  Microsoft.Build.Conversion.v4.0 Microsoft.Build.Engine Microsoft.Build.Framework Microsoft.Build.Tasks.v4.0
  Microsoft.Build.Utilities.v4.0 Microsoft.JScript Microsoft.Transactions.Bridge Microsoft.Transactions.Bridge.Dtc
  Microsoft.VisualBasic.Compatibility Microsoft.VisualBasic.Compatibility.Data Microsoft.VisualC
  Microsoft.VisualC.STLCLR PresentationBuildTasks PresentationCore PresentationFramework PresentationFramework.Aero
  PresentationFramework.Aero2 PresentationFramework.AeroLite PresentationFramework.Classic PresentationFramework.Luna
  PresentationFramework.Royale PresentationUI ReachFramework SMDiagnostics sysglobl System.Activities
  System.Activities.Core.Presentation System.Activities.DurableInstancing System.Activities.Presentation System.AddIn
  System.AddIn.Contract System.ComponentModel.Composition System.ComponentModel.Composition.Registration
  System.Configuration.Install System.Data.Entity System.Data.Entity.Design System.Data.Linq System.Data.OracleClient
  System.Data.Services System.Data.Services.Client System.Data.Services.Design System.Data.SqlXml System.Deployment
  System.Design System.Device System.DirectoryServices System.DirectoryServices.AccountManagement
  System.DirectoryServices.Protocols System.Drawing.Design System.Dynamic System.EnterpriseServices
  System.IdentityModel System.IdentityModel.Selectors System.IdentityModel.Services System.IO.Log System.Management
  System.Management.Instrumentation System.Messaging System.Net.Http.Rtc System.Net.Http.WebRequest System.Printing
  System.Reflection.Context System.Runtime.Caching System.Runtime.DurableInstancing
  System.Runtime.InteropServices.WindowsRuntime System.Runtime.Remoting System.Runtime.Serialization.Formatters.Soap
  System.Runtime.WindowsRuntime System.Runtime.WindowsRuntime.UI.Xaml System.ServiceModel
  System.ServiceModel.Activation System.ServiceModel.Activities System.ServiceModel.Channels
  System.ServiceModel.Discovery System.ServiceModel.Duplex System.ServiceModel.Http System.ServiceModel.Internals
  System.ServiceModel.NetTcp System.ServiceModel.Primitives System.ServiceModel.Routing System.ServiceModel.Security
  System.ServiceModel.WasHosting System.Speech System.Web.Abstractions System.Web.ApplicationServices
  System.Web.DataVisualization System.Web.DataVisualization.Design System.Web.DynamicData
  System.Web.DynamicData.Design System.Web.Entity System.Web.Entity.Design System.Web.Extensions
  System.Web.Extensions.Design System.Web.Mobile System.Web.RegularExpressions System.Web.Routing System.Web.Services
  System.Windows.Controls.Ribbon System.Windows.Forms System.Windows.Forms.DataVisualization
  System.Windows.Forms.DataVisualization.Design System.Windows.Input.Manipulations System.Windows.Presentation
  System.Workflow.Activities System.Workflow.ComponentModel System.Workflow.Runtime System.WorkflowServices
  System.Xaml System.Xaml.Hosting UIAutomationClient UIAutomationClientsideProviders UIAutomationProvider
  UIAutomationTypes WindowsFormsIntegration XamlBuildTask
`;

const coreOnly = `
  Microsoft.VisualBasic.Core Microsoft.Win32.Registry System.Buffers System.Collections.Immutable
  System.Diagnostics.DiagnosticSource System.Formats.Asn1 System.Formats.Tar System.IO.Compression.Brotli
  System.IO.FileSystem.AccessControl System.IO.Pipelines System.IO.Pipes.AccessControl System.Linq.AsyncEnumerable
  System.Memory System.Net.Http.Json System.Net.HttpListener System.Net.Mail System.Net.Quic
  System.Net.ServerSentEvents System.Net.ServicePoint System.Net.WebClient System.Net.WebProxy System.Private.CoreLib
  System.Private.DataContractSerialization System.Private.Runtime.InteropServices.JavaScript System.Private.Uri
  System.Private.Xml System.Private.Xml.Linq System.Reflection.DispatchProxy System.Reflection.Metadata
  System.Reflection.TypeExtensions System.Runtime.CompilerServices.Unsafe System.Runtime.InteropServices.JavaScript
  System.Runtime.Intrinsics System.Runtime.Loader System.Security.AccessControl System.Security.Cryptography
  System.Security.Cryptography.Cng System.Security.Cryptography.OpenSsl System.Security.Principal.Windows
  System.Text.Encoding.CodePages System.Text.Encodings.Web System.Text.Json System.Threading.AccessControl
  System.Threading.Channels System.Threading.Tasks.Dataflow System.Threading.Tasks.Extensions
  System.Transactions.Local System.Web.HttpUtility
`;

const frameworkPackages = `
  Microsoft.Build Microsoft.Build.Framework System.ComponentModel.Annotations System.Data.Common
  System.Diagnostics.StackTrace System.Diagnostics.Tracing System.Globalization.Extensions System.IO.Compression
  System.Net.Http System.Net.Sockets System.Numerics.Vectors System.Runtime.InteropServices.RuntimeInformation
  System.Runtime.Serialization.Primitives System.Security.Cryptography.Algorithms System.Security.SecureString
  System.Threading.Overlapped System.ValueTuple System.Xml.XPath.XDocument
`;

const corePackages = `
  System.Collections.Immutable System.Diagnostics.DiagnosticSource System.Formats.Asn1 System.IO.Pipelines
  System.Linq.AsyncEnumerable System.Net.Http.Json System.Net.ServerSentEvents System.Reflection.Metadata
  System.Runtime.CompilerServices.Unsafe System.Text.Encoding.CodePages System.Text.Encodings.Web System.Text.Json
  System.Threading.AccessControl System.Threading.Channels System.Threading.Tasks.Dataflow
`;

function nameSet(...lists: string[]): Set<string> {
  return new Set(lists.join(' ').toLowerCase().trim().split(/\s+/));
}

const supplied = { framework: nameSet(inBoth, frameworkOnly), core: nameSet(inBoth, coreOnly) };
const packaged = { framework: nameSet(frameworkPackages), core: nameSet(corePackages) };

/** Whether a current release of the runtime has an assembly of this name. Letter case does not count. */
export function isFrameworkAssembly(name: string, runtime: Runtime): boolean {
  return supplied[runtime].has(name.toLowerCase());
}

/**
 * Whether a framework assembly also ships as a package, in versions that an older runtime lacks. A copy in the
 * folder, or a redirect to it, may then be needed.
 */
export function isAlsoPackaged(name: string, runtime: Runtime): boolean {
  return packaged[runtime].has(name.toLowerCase());
}
