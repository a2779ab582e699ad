# What `shrinkcov analyse` is compared with: limma, camera and WGCNA, with their usual plots and tables.
# Rscript analyse.R OUT, in a folder with counts.csv, sheet.csv and sets.gmt.
suppressMessages({ library(limma); library(edgeR); library(WGCNA) })
out <- function(name) file.path(commandArgs(TRUE)[1], name)
sheet <- read.csv("sheet.csv", row.names = 1, stringsAsFactors = TRUE)
counts <- calcNormFactors(DGEList(read.csv("counts.csv", row.names = 1)))
values <- cpm(counts[rowSums(cpm(counts) >= 1) >= 3, ], log = TRUE)

design <- model.matrix(~ tissue + sex + time, sheet)
lines <- strsplit(readLines("sets.gmt"), "\t")
sets <- ids2indices(setNames(lapply(lines, tail, -2), sapply(lines, head, 1)), rownames(values))
fit <- eBayes(lmFit(values, design), trend = TRUE)
pdf(out("plots.pdf"))
plotMDS(values)
for (level in grep("^time", colnames(design), value = TRUE)) {
  write.csv(topTable(fit, level, number = Inf), out(paste0(level, ".csv")))
  tests <- camera(values, sets[lengths(sets) >= 5], design, level, inter.gene.cor = NA, trend.var = TRUE)
  write.csv(tests, out(paste0(level, "_sets.csv")))
  volcanoplot(fit, level)
}

adjusted <- removeBatchEffect(values, sheet$tissue, sheet$sex, design = model.matrix(~ time, sheet))
top <- t(adjusted[head(order(-apply(adjusted, 1, var)), 5000), ])
found <- blockwiseModules(top, power = 14, networkType = "signed", maxBlockSize = 5000, nThreads = 2)
write.csv(cbind(module = found$colors, signedKME(top, found$MEs)), out("modules.csv"))
write.csv(topTable(eBayes(lmFit(t(found$MEs), model.matrix(~ time, sheet))), number = Inf), out("traits.csv"))
plotDendroAndColors(found$dendrograms[[1]], found$colors[found$blockGenes[[1]]], dendroLabels = FALSE)
invisible(dev.off())
