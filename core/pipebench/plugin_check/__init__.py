"""The contract of each plugin kind, as checks that can be run."""
