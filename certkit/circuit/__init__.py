"""Read circuits as users bring them, and unroll them to the kernel's gate list."""
