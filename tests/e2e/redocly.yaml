# Every recommended rule is an error, and examples must fit their schemas.
extends: [recommended-strict]
rules:
  no-invalid-schema-examples: error
  no-invalid-parameter-examples: error
  info-license: off # the document has no licence apart from the project's
