"""Studies' inputs as TOML files and workbooks, and their results as JSON."""
