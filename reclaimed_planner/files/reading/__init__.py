"""From a file to a `Layer`, from its headings to columns, and from those to the values of the model."""
