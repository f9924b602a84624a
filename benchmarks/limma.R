# limma on each job in a folder, for small_screens.py:  Rscript limma.R FOLDER
# A job is a table of samples with the columns perturbed, optionally batch, and one for each gene.
suppressMessages(library(limma))
for (file in list.files(commandArgs(TRUE)[1], "^job.*csv$", full.names = TRUE)) {
  table <- read.csv(file, check.names = FALSE)
  group <- relevel(factor(table$perturbed), "WT")
  design <- if (is.null(table$batch)) model.matrix(~group) else model.matrix(~ group + table$batch)
  values <- t(as.matrix(table[, !names(table) %in% c("perturbed", "batch")]))
  fit <- suppressWarnings(eBayes(lmFit(values, design), trend = TRUE))
  beyond <- suppressWarnings(treat(lmFit(values, design), lfc = 0.5, trend = TRUE))
  own <- seq_along(levels(group))[-1]
  tests <- data.frame(
    perturbed = rep(levels(group)[-1], each = nrow(values)), measured = rownames(values),
    effect = c(fit$coefficients[, own]), t = c(fit$t[, own]), p = c(fit$p.value[, own]),
    treat = c(beyond$p.value[, own])
  )
  write.csv(tests, paste0(file, ".tests"), row.names = FALSE)
}
