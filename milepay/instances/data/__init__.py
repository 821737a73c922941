"""What users give and get: a project, a result and their parts, with the checks on them."""
