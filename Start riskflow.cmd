@echo off
rem Sets up .venv on first use, and opens the app. It needs Python 3.11 or later.
setlocal
title riskflow
pushd "%~dp0"
set PYTHON=py -3
%PYTHON% -c "" >nul 2>&1
if errorlevel 1 set PYTHON=python
%PYTHON% -c "" >nul 2>&1
if errorlevel 1 (
  echo riskflow needs Python 3.11 or later. Install it for your user alone, which needs no administrator,
  echo or use the portable folder that docs\install.md describes.
  pause
  exit /b 3
)
%PYTHON% -m riskflow.quickstart app %*
if errorlevel 1 pause
