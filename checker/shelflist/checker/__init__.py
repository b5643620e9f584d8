"""The certificate checker. All of it is in `verify.py`, which imports only the standard library and runs on its own."""
