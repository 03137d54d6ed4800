"""Stock size from catches at age."""
