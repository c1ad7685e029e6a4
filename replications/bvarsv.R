# Writes the two files of the primiceri study: Rscript replications/bvarsv.R FOLDER
library(bvarsv)
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(file.path(folder, "reference"), recursive = TRUE, showWarnings = FALSE)
data(usmacro)
dates <- paste0(floor(time(usmacro)), "Q", cycle(usmacro))
series <- c("inf", "une", "tbi")
values <- matrix(usmacro, ncol = 3, dimnames = list(NULL, series))
write.csv(data.frame(date = dates, values), file.path(folder, "primiceri.csv"), row.names = FALSE)

# The posterior mean of each residual's standard deviation, averaged over three runs.
runs <- lapply(1:3, function(seed) {
  set.seed(seed)
  fit <- bvar.sv.tvp(usmacro, p = 2, nrep = 20000)
  sapply(1:3, function(i) colMeans(sqrt(parameter.draws(fit, type = "vcv", row = i, col = i))))
})
means <- Reduce(`+`, runs) / length(runs)
reference <- data.frame(
  date = tail(dates, nrow(means)), variable = rep(series, each = nrow(means)), mean = c(means)
)
write.csv(reference, file.path(folder, "reference", "bvarsv_residual_sd.csv"), row.names = FALSE)
