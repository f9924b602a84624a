"""From bytes to cells: packing, encodings, separators, workbooks, numbers and limits."""
