using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Mono.Cecil;

namespace ContinualDp.Architecture.Tests;

/// <summary>A compiled type's use of one in another folder of its project.</summary>
internal sealed record Use(string From, string To, string Example)
{
    public override string ToString() => $"{From} uses {To}: {Example}";
}

/// <summary>Finds which folders of a project use which, from its compiled types.</summary>
internal static partial class FolderGraph
{
    public static List<Use> Of(string project, string assembly)
    {
        var folders = FoldersOfTypes(Path.Combine(SourceFolder(), project));
        using var module = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"));
        var uses =
            from type in module.Types
            where folders.ContainsKey(NameOf(type))
            from used in WithNested(type).SelectMany(Mentions).SelectMany(Parts)
            where used.Scope == module && folders.ContainsKey(NameOf(used))
            select new Use(folders[NameOf(type)], folders[NameOf(used)], $"{type.Name} names {used.Name}");
        return [.. uses.Where(use => use.From != use.To).DistinctBy(use => (use.From, use.To))];
    }

    private static string SourceFolder([CallerFilePath] string file = "") => Path.GetFullPath(Path.Combine(file, "../../../src"));

    // Public types share one namespace, so only the source tells their folder.
    private static Dictionary<string, string> FoldersOfTypes(string project)
    {
        var declarations =
            from file in Directory.EnumerateFiles(project, "*.cs", SearchOption.AllDirectories)
            let folder = Path.GetRelativePath(project, Path.GetDirectoryName(file)!).Replace('\\', '/')
            where folder.Split('/')[0] is not ("bin" or "obj") && Path.GetFileName(file) != "Registration.cs"
            let text = File.ReadAllText(file)
            from type in Declaration().Matches(text)
            select (Name: $"{Namespace().Match(text).Groups[1]}.{type.Groups[1]}", Folder: folder);
        return declarations.Distinct().ToDictionary();
    }

    private static string NameOf(TypeReference type) => type.IsNested ? NameOf(type.DeclaringType) : type.FullName.Split('`')[0];

    private static IEnumerable<TypeDefinition> WithNested(TypeDefinition type) => type.NestedTypes.SelectMany(WithNested).Append(type);

    private static IEnumerable<TypeReference?> Mentions(TypeDefinition type) =>
    [
        type.BaseType,
        .. type.Interfaces.Select(item => item.InterfaceType),
        .. type.CustomAttributes.Select(item => item.AttributeType),
        .. type.Fields.Select(item => item.FieldType),
        .. type.Methods.SelectMany(Signature),
        .. type.Methods.Where(method => method.HasBody).SelectMany(method => method.Body.Instructions).SelectMany(step => Operand(step.Operand)),
    ];

    private static IEnumerable<TypeReference> Signature(MethodReference method) =>
    [
        method.DeclaringType,
        method.ReturnType,
        .. method.Parameters.Select(parameter => parameter.ParameterType),
        .. (method as GenericInstanceMethod)?.GenericArguments ?? [],
    ];

    private static IEnumerable<TypeReference> Operand(object? operand) => operand switch
    {
        TypeReference type => [type],
        MethodReference method => Signature(method),
        FieldReference field => [field.DeclaringType, field.FieldType],
        _ => [],
    };

    private static IEnumerable<TypeReference> Parts(TypeReference? type) => type switch
    {
        null or GenericParameter => [],
        GenericInstanceType generic => generic.GenericArguments.Append(generic.ElementType).SelectMany(Parts),
        TypeSpecification wrapper => Parts(wrapper.ElementType),
        _ => [type],
    };

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(@"^(?:public|internal) [a-z ]*?(?:record struct|record|class|struct|enum|interface|delegate \S+) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
