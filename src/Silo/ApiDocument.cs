using System.Text.Json.Serialization;
using ContinualDp.Binary;
using Microsoft.OpenApi;

namespace ContinualDp.Silo;

/// <summary>The OpenAPI document, made from the routes themselves.</summary>
internal static class ApiDocument
{
    private const string Scheme = "key";

    public static void AddTo(IServiceCollection services)
    {
        // Schemas follow the host's JSON options, so these must say what the routes do.
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            StoredJson.Options.Converters.ToList().ForEach(json.SerializerOptions.Converters.Add);
        });
        services.AddOpenApi(options => options
            .AddSchemaTransformer((schema, context, _) =>
            {
                Refine(schema, context.JsonTypeInfo.Type);
                return Task.CompletedTask;
            })
            .AddDocumentTransformer((document, _, _) =>
            {
                Complete(document);
                return Task.CompletedTask;
            }));
    }

    // The generator sees no type behind a converter.
    private static void Refine(OpenApiSchema schema, Type type)
    {
        if (type == typeof(IReadOnlyList<Ask>))
        {
            schema.Items = new OpenApiSchema { Type = JsonSchemaType.String };
        }
        else if (type == typeof(Http.Bodies.PostedNumber?))
        {
            schema.Type = JsonSchemaType.Number | JsonSchemaType.Null;
        }
        else if (type == typeof(StepSpan))
        {
            schema.Type = JsonSchemaType.String | JsonSchemaType.Integer | JsonSchemaType.Null;
        }
    }

    private static void Complete(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo { Title = "ContinualDp", Version = "1", Description = "Differentially private streams. Every error is a Problem." };
        document.Servers = [new OpenApiServer { Url = "/" }];
        document.AddComponent<IOpenApiSecurityScheme>(Scheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
        document.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
        foreach (var operation in document.Paths.Values.SelectMany(path => path.Operations!.Values))
        {
            operation.RequestBody?.Content?.Remove("*/*");
        }
    }
}
