SHEET = """\
ID,WBS,Task Name,Duration,Start,Predecessors,Resource Names,Cost
1,1,Groundworks,,1 March 2027,,,
2,1.1,Clear <img src=x onerror=alert(1)>,3 days,1 March 2027,,Crew[2],"£4,800"
3,1.2,Dig footings,10 days,4 March 2027,2,Crew[3],"£16,500"
4,2,Shed,,1 March 2027,,,
5,2.1,Buy the steel,2 days,1 March 2027,,,"£58,000"
6,2.2,Erect the frame,40 days,18 March 2027,3,Crew[4],"£19,000"
7,2.3,Buy the doors,1 day,1 March 2027,,,"£40,000"
8,2.4,Clad and hang doors,8 days,13 May 2027,"5,6,7",Crew[3],"£24,500"
"""
