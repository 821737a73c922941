"""What a project and a schedule are: the data model, its money, its checks and its files."""
