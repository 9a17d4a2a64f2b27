destination: site

template:
  bootstrap: 5
  includes:
    in_header: |
      <style>
        p.caption, figcaption { color: #6c757d; font-size: 0.875em; }
        col { width: auto !important; }
        main h2 { margin-top: 1.5rem; }
      </style>

navbar:
  structure:
    left: [intro, articles, reference, methods, measurements, news]
  components:
    methods:
      text: Methods
      href: methods.html
    measurements:
      text: Measurements
      href: measurements.html

articles:
  - title: Tasks
    navbar: ~
    contents:
      - sharecast
      - planning
      - new-products
      - many-markets
      - drivers
  - title: The models
    navbar: The models
    contents:
      - method
      - smoothing
      - dirichlet-arma
      - totals
  - title: Other packages
    navbar: Other packages
    contents:
      - coming-from

reference:
  - title: Start here
    desc: These ten take you from a file to a tested forecast.
    contents:
      - sharecast
      - shares
      - read_market
      - plots
      - backtest
      - forecast_probability
      - draws
      - elasticities
      - market_sum
      - write_forecast
  - title: Question a forecast
    desc: Another plan, today's level, and how it did.
    contents:
      - sharecast-verbs
      - components.sharecast
      - component-plots
      - accuracy.sharecast_forecast
  - title: Many markets
    desc: Pooling, failures and clusters, and the way to fable.
    contents:
      - many-markets
      - market-plots
      - SHARECAST
      - forecast-tsibble
  - title: More on data and backtests
    desc: Calendars, subsets, scores and the rules to beat.
    contents:
      - reading-time
      - shares-methods
      - share_amalgamate
      - summary.share_backtest
      - share_naive
  - title: Explain shares
    desc: Four regressions that take one formula.
    contents:
      - share_regression
      - share_mnl
      - share_mci
      - share_dirichlet
      - share_coda
      - random-effects
      - share_scenario
      - cross_validate
  - title: Look inside a regression
    desc: Coefficients, predictions, residuals and tests.
    contents:
      - coef.share_regression
      - predict.share_regression
      - regression-residuals
      - anova.share_regression
      - drop1.share_regression
      - summary.share_mnl
      - marginal-effects
      - attraction_form
      - regression_sets
  - title: Model shares over time
    desc: Single models, with a likelihood and coefficients to test.
    contents:
      - share_ets
      - share_darma
      - share_varma
      - forecast.share_series
      - predict.share_series
      - forecast_moments
      - q_statistics
      - darma_paths
      - darma_parameters
  - title: Inspect any fit
    desc: What the models have in common.
    contents:
      - fit-verbs
      - fit-protocol
      - candidates
      - share_diagnostics
      - share_accuracy
  - title: Forecast totals and volumes
    desc: Models of one series, and units for each part.
    contents:
      - csc_model
      - holt_winters
      - lead_lag
      - forecast_total
      - forecast_volumes
      - backtest_totals
      - total-verbs
      - total-plots
      - total_diagnostics
      - cusum_chart
      - csc_parameters
  - title: Forecast a new product
    desc: The Bass model, before the launch and after it.
    contents:
      - bass_model
      - bass_scenarios
      - bass_density
  - title: Work in the simplex
    desc: Log-ratios, their geometry, and the Dirichlet distribution.
    contents:
      - share_alr
      - share_basis
      - share_perturb
      - share_inner
      - share_replace_zeros
      - dirichlet_density
      - dirichlet_link
  - title: Data
    desc: Real markets, each with credit to its source.
    contents:
      - windows_usage
      - canned_tuna
      - australian_trips
      - ibm_generations
      - road_casualties
      - us_expenditure
  - title: The package
    desc: Threads, conditions, stored results and sizes.
    contents:
      - sharecast-package
      - sharecast-limits
