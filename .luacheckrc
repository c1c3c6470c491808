std = "lua54"
max_line_length = 120
read_globals = { "projector" }
exclude_files = { "build*/", "**/node_modules/" }
-- A model's row reads best on one line, like the row in its manual.
files["models/"] = { max_line_length = 140 }
-- Annotation stubs name their arguments and have no bodies.
files["lua/meta/"] = { unused_args = false, globals = { "projector" } }
