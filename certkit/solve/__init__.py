"""Drivers for CaDiCaL and Z3. Nothing here is trusted: the kernel checks what it returns."""
