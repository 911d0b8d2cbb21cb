# Writes study.json's "car" part: type III tests on an unbalanced design with ties. Run by study.py.
suppressMessages(library(car))
options(contrasts = c("contr.sum", "contr.poly"))
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
y <- as.matrix(d[, -(1:3)])
show <- function(name, x) cat(name, format(x, digits = 17), "\n")

anova <- Anova(lm(rowMeans(y) ~ exposure * sex, d), type = 3)[2:4, ]
show("anovaF", anova$F)
show("anovaP", anova$P)
show("firstLeadP", Anova(lm(y[, 1] ~ exposure * sex, d), type = 3)[2:4, ]$P)

manova <- Anova(lm(y ~ exposure * sex, d), type = 3)
pillai <- sapply(2:4, function(i) stats:::Pillai(Re(eigen(solve(manova$SSPE, manova$SSP[[i]]))$values), manova$df[i], manova$error.df))
show("pillai", pillai[1, ])
show("manovaP", pf(pillai[2, ], pillai[3, ], pillai[4, ], lower.tail = FALSE))

cells <- lm(rowMeans(y) ~ 0 + exposure:sex, d)
contrast <- linearHypothesis(cells, c(1, 0, -1, 1, 0, -1) / 2)
show("bonferroni1800VersusOff", min(1, 3 * contrast$P[2]))

within <- summary(Anova(lm(y ~ 1), idata = data.frame(lead = factor(1:ncol(y))), idesign = ~lead, type = 3), multivariate = FALSE)
show("repeated", c(within$univariate.tests["lead", c("F value", "Pr(>F)")], within$pval.adjustments["lead", 1:2]))
