"""One module a study; the package above says how to write one."""
