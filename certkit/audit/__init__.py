"""What others get from verified certificates: bundles, reports, pictures, exports."""
