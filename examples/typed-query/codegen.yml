schema: ../../schema.graphql
documents: main.ts
emitLegacyCommonJSImports: false
generates:
  generated/:
    preset: client
    config:
      documentMode: string
      enumsAsTypes: true
      useTypeImports: true
      strictScalars: true
      scalars:
        Date: string
        DateTime: string
        Time: string
        # A string when a double cannot hold it exactly.
        Decimal: number | string
        JSON: unknown
