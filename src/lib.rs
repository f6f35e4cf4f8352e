//! Tests of Python type checking, written as Markdown.
