apiVersion: v2
name: heatcheck
description: Continuous integration for building models
type: application
version: 0.1.0
appVersion: 0.1.0
