"""What `Database` and `Graph` are made of. Nothing here is public."""
