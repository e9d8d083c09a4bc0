# Times R's spc, at its defaults, on the calls in speed/designs.cpp. Prints name, seconds, value.
library(spc)

time_call <- function(name, call) {
  value <- call(1)
  calls <- 1
  repeat {
    seconds <- system.time(for (i in seq_len(calls)) call(1 + 1e-4 * (i %% 100)))[["elapsed"]]
    if (seconds >= 0.3) break
    calls <- calls * 2
  }
  cat(name, format(seconds / calls), format(unname(value), digits = 17), "\n")
}

time_call("arl_shifted", function(f) xewma.arl(0.1, 2.8 * f, 1, sided = "two"))
time_call("arl_in_control", function(f) xewma.arl(0.1, 2.8 * f, 0, sided = "two"))
time_call("known_limit", function(f) xewma.crit(0.1, 370 * f, sided = "two"))
time_call("varying_shifted", function(f) xewma.arl(0.1, 2.8 * f, 1, sided = "two", limits = "vacl"))
time_call("varying_in_control", function(f) xewma.arl(0.1, 2.8 * f, 0, sided = "two", limits = "vacl"))
time_call("steady_state", function(f) xewma.ad(0.1, 2.8 * f, 1, sided = "two"))
time_call("median_shifted", function(f) xewma.q(0.1, 2.8 * f, 1, 0.5, sided = "two"))
time_call("median_in_control", function(f) xewma.q(0.1, 2.8 * f, 0, 0.5, sided = "two"))
time_call("average_design", function(f) {
  xewma.crit.prerun(0.1, 370 * f, mu = 0, sided = "two", size = 50, df = 200, estimated = "both")
})
upper <- function(f) 1 + 3 * f * sqrt(0.1 / 1.9 / 2)
time_call("spread_arl", function(f) sewma.arl(0.1, 1, upper(f), 1, 4, sided = "Rupper"))
time_call("spread_limit", function(f) {
  (sewma.crit(0.1, 370 * f, 4, cl = 1, sided = "Rupper")[["cu"]] - 1) / sqrt(0.1 / 1.9 / 2)
})
time_call("mewma_in_control", function(f) mewma.arl(0.1, 14.4 * f, 4))
time_call("mewma_shifted", function(f) mewma.arl(0.1, 14.4 * f, 4, delta = 1))
time_call("mewma_limit", function(f) mewma.crit(0.1, 370 * f, 4))
# With four nodes the numerical work is negligible, which leaves the cost of the call itself.
time_call("call_overhead", function(f) xewma.arl(0.1, 2.8 * f, 1, sided = "two", r = 4))
message("spc ", packageVersion("spc"), ", BLAS ", basename(dirname(sessionInfo()$BLAS)))
