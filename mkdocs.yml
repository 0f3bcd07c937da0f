site_name: hydrosim
strict: true
use_directory_urls: false
theme: { name: mkdocs, highlightjs: false }
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn }
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - scenarios.md
      - schemes.md
      - your-country.md
      - your-data.md
      - calibration.md
      - fit.md
      - inference.md
      - studies.md
      - results.md
      - report.md
      - extending.md
      - upgrading.md
  - Explanations:
      - model.md
      - investors.md
      - backtest.md
      - technologies.md
      - plants.md
      - certificates.md
      - Valuation:
          - valuation/README.md
          - valuation/capacity.md
          - valuation/two-factor.md
          - valuation/exact-rule.md
          - valuation/taxes.md
          - valuation/lattices.md
          - valuation/cash-flows.md
          - valuation/switching.md
  - Reference:
      - scenario-keys.md
      - tables.md
      - valuation/case-keys.md
      - performance.md
