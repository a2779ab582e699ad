# Simulates values.csv and samples.csv, and stores what limma makes of them. Run it in this folder.
library(limma)
set.seed(1)
s <- expand.grid(day = c("d0", "d3", "d7"), mouse = paste0("m", 1:6))
s$genotype <- factor(ifelse(as.integer(s$mouse) > 3, "KO", "WT"), c("WT", "KO"))
s$weight <- round(rnorm(18, 25, 2), 1)
rownames(s) <- sprintf("s%02d", 1:18)
n <- 80
level <- runif(n, 2, 12)
sd <- sqrt((0.03 + 1 / level^2) * 6 / rchisq(n, 6))
y <- level + sd * (matrix(rnorm(n * 18), n) + matrix(rnorm(n * 6), n)[, s$mouse])
y[1:10, s$day == "d7"] <- y[1:10, s$day == "d7"] + 1.5
y[6:15, s$genotype == "KO"] <- y[6:15, s$genotype == "KO"] - 1
y <- round(y, 3)
dimnames(y) <- list(sprintf("g%02d", 1:n), rownames(s))
gaps <- matrix(runif(n * 18) < 0.15, n)
gaps[which.min(level), -(1:2)] <- TRUE  # no degrees of freedom, and beyond the trend's knots
y[which.min(level), 1:2] <- c(0.4, 0.9)
gaps[which.min(level), 1:2] <- FALSE
write.csv(t(y), "values.csv", quote = FALSE)
write.csv(s, "samples.csv", quote = FALSE)
write.csv(t(gaps * 1 + 0 * y), "gaps.csv", quote = FALSE)

case <- function(name, y, formula, pattern, sheet = s, any = FALSE) {
  fit <- eBayes(lmFit(y, model.matrix(formula, sheet)), trend = TRUE)
  part <- fit[, grep(pattern, colnames(fit))]
  rows <- data.frame(effect = c(part$coefficients), t = c(part$t), p_value = c(part$p.value))
  if (any) rows <- rbind(rows, data.frame(effect = NA, t = NA, p_value = part$F.p.value))
  cbind(case = name, signif(rows, 10))
}
means <- avearrays(y, s$mouse)
write.csv(rbind(
  case("unpaired", y, ~ weight + genotype, "genotype"),
  case("slope", y, ~ weight, "weight"),
  case("paired", y, ~ mouse + day, "day", any = TRUE),
  case("additive", y, ~ genotype + day, "day", any = TRUE),
  case("interaction", y, ~ genotype * day, ":", any = TRUE),
  case("between", means, ~ genotype, "genotype", s[s$day == "d0", ]),
  case("blocked interaction", y, ~ mouse + day + I(genotype == "KO" & day == "d3") +
    I(genotype == "KO" & day == "d7"), "KO", any = TRUE),
  case("gaps", replace(y, gaps, NA), ~ mouse + day, "day")
), "limma.csv", row.names = FALSE, quote = FALSE, na = "")

contrast <- function(trait, level, formula, weights, kept = TRUE) {
  design <- model.matrix(formula, droplevels(s[kept, ]))
  colnames(design) <- make.names(colnames(design))
  fit <- contrasts.fit(lmFit(y[, kept], design), makeContrasts(contrasts = weights, levels = design))
  fit <- eBayes(fit, trend = TRUE)
  rows <- data.frame(effect = c(fit$coefficients), t = c(fit$t), p_value = c(fit$p.value))
  cbind(paired = "mouse" %in% all.vars(formula) || !all(kept), trait, level, signif(rows, 10))
}
s$cell <- interaction(s$genotype, s$day)
s$ko3 <- 1 * (s$cell == "KO.d3")
s$ko7 <- 1 * (s$cell == "KO.d7")
write.csv(rbind(
  contrast("day", "d7 vs d3", ~ 0 + day + genotype, "dayd7 - dayd3"),
  contrast("day", "d3,d7 vs d0", ~ 0 + day + mouse, "(dayd3 + dayd7) / 2 - dayd0"),
  contrast("genotype|day=d3", "KO", ~ 0 + cell, "cellKO.d3 - cellWT.d3"),
  contrast("day|genotype=KO", "d7 vs d3", ~ 0 + cell, "cellKO.d7 - cellKO.d3"),
  contrast("day|genotype=KO", "d7", ~ mouse + day + ko3 + ko7, "dayd7 + ko7"),
  contrast("genotype|day=d7", "KO", ~ 0 + genotype, "genotypeKO - genotypeWT", s$day == "d7")
), "contrasts.csv", row.names = FALSE)

sets <- list(first = 1:10, second = 11:30, third = 41:48)
found <- camera(y, sets, model.matrix(~ mouse + day, s), inter.gene.cor = NA, trend.var = TRUE)
write.csv(found, "camera.csv", quote = FALSE)
