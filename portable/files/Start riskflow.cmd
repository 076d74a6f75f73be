@echo off
title riskflow
echo Starting riskflow. Keep this window open while you work.
call "%~dp0riskflow.cmd" app %*
if errorlevel 1 pause
