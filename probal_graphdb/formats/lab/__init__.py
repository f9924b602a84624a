"""What a lab brings: expression data, results of experiments, gene lists and priors."""
