"""The centrifugal pump test."""
