"""The survey of all point defects of a crystal. docs/survey.md describes it."""
