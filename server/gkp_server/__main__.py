from gkp_server.cli import main

main()
